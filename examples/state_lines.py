"""State lines: sorted, grouped, irregular, aligned, a diary and a questionnaire."""

import numpy as np
import pandas as pd
from _gallery import save
from plotnine import (
    aes,
    geom_point,
    geom_vline,
    ggplot,
    labs,
    scale_color_manual,
    scale_shape_manual,
    scale_x_continuous,
    scale_y_discrete,
)

from plotnine_lasagna import (
    data,
    from_milestones,
    from_wide,
    geom_hline_states,
    key,
    stat_align_time,
    stat_sort_rows,
    theme_lasagna,
)

look = [theme_lasagna()]

# Liver disease: visits at each patient's own times, until death or dropout.
visits = data.pbcseq().eval("year = day / 365.25").eval("end = futime / 365.25")
visits["stage"] = pd.Categorical(visits["stage"], ordered=True)
visits["outcome"] = pd.Categorical.from_codes(visits["status"], ["alive", "transplant", "died"])
names = labs(x="years since enrolment", y="patients")
few = ggplot(visits.query("id <= 60"), aes("year", "id", color="stage")) + look + names
save(
    few + geom_hline_states(last="end", stat="identity", show_legend=False) + labs(title="Unsorted")
    | few + geom_hline_states(last="end") + labs(title="Sorted"),
    "lines_sorted",
    (8, 4.2),
)
liver = ggplot(visits, aes("year", "id", color="stage")) + look + names
save(liver + geom_hline_states(last="end") + stat_sort_rows(within="outcome"), "lines_groups")
save(
    liver + geom_hline_states(last="end", max_gap=1.5) + stat_sort_rows(by=key.length()),
    "lines_dropout",
)
first = visits.query("id <= 30")
save(
    ggplot(first, aes("year", "id"))
    + geom_hline_states(aes(fill="stage"), last="end")
    + geom_hline_states(
        aes(xend="year + 0.25"),
        first.query("ascites == 1"),
        stat="identity",
        gaps="blank",
        color="#E8590C",
        size=1.5,
    )
    + names
    + labs(caption="Orange marks the three months after a visit with ascites")
    + theme_lasagna(),
    "lines_episodes",
)

# Transplants: one column per event.
patients = data.ebmt4()
milestones = {"recovered": "rec", "relapse": "rel"}
states = from_milestones(patients, events=milestones, start="transplanted")
states["end"] = states["srv"]
events = from_milestones(patients, events={"adverse event": "ae", "death": "srv"}).dropna()
colours = scale_color_manual(["#B8C4CE", "#56B4E9", "#D55E00"], name="state")
chosen = patients.query("`rel.s` == 1 and srv < 900")["id"].head(25)
save(
    ggplot(states[states["id"].isin(chosen)], aes("time", "id"))
    + geom_hline_states(aes(color="event"), last="end")
    + stat_align_time("relapse")
    + stat_sort_rows(by=key.onset("transplanted"))
    + geom_vline(xintercept=0, size=0.3)
    + geom_point(aes(shape="event"), data=events[events["id"].isin(chosen)], size=2, stroke=0.3)
    + scale_shape_manual(["^", "X"])
    + colours
    + labs(x="days since relapse", y="patient")
    + theme_lasagna(),
    "lines_swimmer",
)

# A simulated diary: days are the subjects.
rng = np.random.default_rng(1)
days = pd.date_range("2024-03-04", periods=21)
weekday = [
    (0, "sleep"),
    (6.8, "home"),
    (8, "travel"),
    (8.8, "work"),
    (17.3, "travel"),
    (18.2, "home"),
    (22.8, "sleep"),
]
weekend = [(0, "sleep"), (8.7, "home"), (12, "out"), (17, "home"), (23.3, "sleep")]
diary = pd.DataFrame(
    [
        (day, hour and hour + rng.uniform(-0.35, 0.35), doing)
        for day in days
        for hour, doing in (weekday if day.day_of_week < 5 else weekend)
    ],
    columns=["day", "hour", "activity"],
).assign(midnight=24)
save(
    ggplot(diary, aes("hour", "day", color="activity"))
    + geom_hline_states(stat="identity", last="midnight")
    + scale_x_continuous(
        breaks=range(0, 25, 3), labels=lambda hours: [f"{h:02.0f}:00" for h in hours]
    )
    + scale_y_discrete(labels=lambda dates: [f"{date:%a %d %b}" for date in dates])
    + labs(x="", y="", caption="Simulated data")
    + look,
    "lines_diary",
)

# A simulated questionnaire, held wide: items take the place of times.
items = ["interest", "mood", "sleep", "energy", "appetite", "guilt", "focus"]
levels = ["never", "some days", "most days", "every day"]
scores = rng.normal(size=(150, 1)) + rng.normal(np.linspace(1.2, 0, 7), 0.6, (150, 7))
wide = pd.DataFrame(
    {
        item: pd.Categorical.from_codes(column.round().clip(0, 3).astype(int), levels, ordered=True)
        for item, column in zip(items, scores.T, strict=True)
    }
)
save(
    ggplot(from_wide(wide, columns=items), aes("time", "id", color="value"))
    + geom_hline_states()
    + labs(x="", y="respondents", color="answer", caption="Simulated data")
    + look,
    "lines_items",
)
