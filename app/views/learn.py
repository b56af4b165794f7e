"""The Learn tab: the lessons, the replay, and the pace of the fill."""

import panel as pn
from markupsafe import Markup
from panel.viewable import Viewable

from shortarc.app.lessons import lessons
from shortarc.app.views.controls import Actions, action, choice
from shortarc.app.views.parts import columns, heading
from shortarc.app.views.region import RegionView
from shortarc.app.views.replay import Replay
from shortarc.app.views.tab import Tab


class LearnTab(Tab):
    """With a plot of its own, so that a replay can be watched."""

    title = "Learn"
    needs_assessment = False

    def build(self) -> Viewable:
        store = self.store
        items = (
            Markup("<li>{}</li>").format(action(lesson.title, str(index))) for index, lesson in enumerate(lessons())
        )
        listing = heading("Lessons", "Each drives this dashboard. Your own work comes back when you leave it.")
        listing += Markup('<ol class="lessons">{}</ol>').format(Markup().join(items))
        menu = Actions(lambda index: setattr(store, "lesson", lessons()[int(index)]), content=listing)
        again = Actions(lambda _: store.refill(), content=action("Fill again", "fill"), sizing_mode="fixed", width=100)
        pace = pn.Row(
            choice(store, "pace", {"Normal fill": "normal", "Slow": "slow", "Step by step": "step"}),
            again,
            margin=(4, 4),
        )
        return columns(RegionView(store, self.title), [Replay(store), menu, pace])
