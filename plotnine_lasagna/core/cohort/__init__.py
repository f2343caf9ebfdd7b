"""The methods for a cohort, which has a row for each subject."""
