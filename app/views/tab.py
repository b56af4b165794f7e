"""What every tab shares: it computes only while it is open, and looks stale while it is."""

from typing import ClassVar

import panel as pn
from panel.viewable import Viewable, Viewer

from shortarc.app.jobs import Job
from shortarc.app.store import Store
from shortarc.app.views.controls import Actions
from shortarc.app.views.parts import STYLESHEET, notice
from shortarc.core import Assessment


class Tab(Viewer):
    """A subclass gives `title`, builds its widgets in `build`, and fills them in `refresh`."""

    title: ClassVar[str]
    needs_assessment: ClassVar[bool] = True

    def __init__(self, store: Store) -> None:
        super().__init__()
        self.store, self.job = store, Job(self._show_error)
        self._message = Actions(content=notice("Waiting for the assessment…"), margin=(0, 8))
        self._body = pn.Column(sizing_mode="stretch_width", stylesheets=[STYLESHEET], margin=0)
        self._shown: Assessment | None = None
        store.param.watch(self._follow_store, ["tab", "assessment", "stale"])

    def build(self) -> Viewable:
        """The tab's layout. Called once, when it is first opened."""
        raise NotImplementedError

    async def refresh(self, assessment: Assessment) -> None:
        """Compute with `self.job.in_thread`, and draw with `self.job.on_page`. A `ShortarcError` is shown for you."""

    def recompute(self, *_: object) -> None:
        """Run `refresh` again. The tab's own controls call this."""
        self._shown = assessment = self.store.assessment

        async def work() -> None:
            await self.refresh(assessment)
            await self.job.on_page(self.mark, "ready")

        if assessment:
            self.mark("stale")
            self.job.start(work)

    def _follow_store(self, *_: object) -> None:
        if self.store.tab != self.title or (self.store.stale and self.needs_assessment):
            if (
                self.needs_assessment
                and self._body.objects
                and (self.store.stale or "ready" not in self._body.css_classes)
            ):
                self.job.cancel()
                self._shown = None
                self.mark("stale")
            return
        if not self._body.objects:
            self.mark("stale" if self.needs_assessment else "ready")  # first: each change lays out what is there
            self._body.objects = [self.build()]
        if self.needs_assessment and self._shown is not self.store.assessment:
            self.recompute()

    def mark(self, state: str) -> None:
        """`stale` greys the tab, `current` shows it while slower parts still come, and `ready` is the end."""
        self._body.css_classes = [f"tab-{self.title.lower()}", state]
        self._message.content = ""

    def _show_error(self, error: Exception) -> None:
        self._message.content = notice(str(error), "error")

    def __panel__(self) -> Viewable:
        return pn.Column(self._message, self._body, sizing_mode="stretch_width", margin=0)
