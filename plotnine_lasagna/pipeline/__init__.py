"""What joins the methods to plotnine. The folders hold the families, and the rest is shared."""
