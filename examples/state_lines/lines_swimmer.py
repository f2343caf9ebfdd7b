"""Patients aligned on their relapse."""

from plotnine import (
    aes,
    geom_point,
    geom_vline,
    ggplot,
    labs,
    scale_color_manual,
    scale_shape_manual,
)

from plotnine_lasagna import (
    data,
    from_milestones,
    geom_hline_states,
    key,
    stat_align_time,
    stat_sort_rows,
    theme_lasagna,
)

# Transplants: one column per event.
patients = data.ebmt4()
milestones = {"recovered": "rec", "relapse": "rel"}
states = from_milestones(patients, events=milestones, start="transplanted")
states["end"] = states["srv"]
events = from_milestones(patients, events={"adverse event": "ae", "death": "srv"}).dropna()
chosen = patients.query("`rel.s` == 1 and srv < 900")["id"].head(25)

plot = (
    ggplot(states[states["id"].isin(chosen)], aes("time", "id"))
    + geom_hline_states(aes(color="event"), last="end")
    + stat_align_time("relapse")
    + stat_sort_rows(by=key.onset("transplanted"))
    + geom_vline(xintercept=0, size=0.3)
    + geom_point(aes(shape="event"), data=events[events["id"].isin(chosen)], size=2, stroke=0.3)
    + scale_shape_manual(["^", "X"])
    + scale_color_manual(["#B8C4CE", "#56B4E9", "#D55E00"], name="state")
    + labs(x="days since relapse", y="patient")
    + theme_lasagna()
)
plot.save("lines_swimmer.png", width=7, height=4.2, dpi=110)
