"""The card that leads through a lesson, beside the dashboard that it drives."""

from collections import defaultdict
from typing import Any

from markupsafe import Markup
from panel.viewable import Viewable, Viewer

from shortarc.app.lessons import Lesson, figures
from shortarc.app.store import Store
from shortarc.app.views.controls import Actions, action
from shortarc.core import sample

_CARD = Markup(
    '<section class="lesson"><div class="caption">Step {} of {}</div><h3>{}</h3><p>{}</p>{}<p>{}</p></section>'
)


class LessonCard(Viewer):
    """Hidden until the store's `lesson` is set."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._index = store, 0
        self._pane = Actions(self._act, visible=False, margin=(10, 10, 0, 10))
        store.param.watch(self._start, "lesson")
        store.param.watch(self._show, ["assessment", "stale", "cautious"])

    def _start(self, event: Any) -> None:
        self._pane.visible = event.new is not None
        if event.new:
            self._store.set_aside()
            self._go(0)

    def _go(self, index: int) -> None:
        store, step = self._store, self._store.lesson.steps[index]
        self._index = index
        store.open(step.case, sample_name=step.sample, opened=sample(step.sample))
        store.param.update(tab=step.tab, whole=step.whole, logarithmic=step.logarithmic)
        self._show()

    def _act(self, name: str) -> None:
        lesson: Lesson | None = self._store.lesson
        if name == "leave":
            self._store.take_back()
            self._store.tab = "Region"
        elif lesson:
            self._go(min(max(self._index + (1 if name == "next" else -1), 0), len(lesson.steps) - 1))

    def _show(self, *_: object) -> None:
        store = self._store
        if lesson := store.lesson:
            last, text = self._index == len(lesson.steps) - 1, lesson.steps[self._index].text
            text = text.format_map(
                defaultdict(lambda: "…") if store.stale else figures(store.assessment, store.cautious)
            )
            if store.sample_name != lesson.steps[self._index].sample:
                text = "You are looking at another object. Back or Next returns to the lesson."
            buttons = [action("Back", "back")] * (self._index > 0) + [action("Next", "next", main=True)] * (not last)
            buttons.append(action("Finish" if last else "Leave", "leave", hint="Return to your own work", main=last))
            exercise = Markup("<p><b>Try it.</b> {}</p>").format(lesson.exercise) if last else ""
            self._pane.content = _CARD.format(
                self._index + 1, len(lesson.steps), lesson.title, text, exercise, Markup(" ").join(buttons)
            )

    def __panel__(self) -> Viewable:
        return self._pane
