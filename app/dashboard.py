"""The page: it only assembles the views around one store."""

from importlib.resources import files
from typing import Any

import panel as pn
from bokeh.events import ConnectionLost
from bokeh.models import CustomJS
from bokeh.themes import Theme
from panel_material_ui.layout import Tabs
from panel_material_ui.template.base import Page
from panel_material_ui.widgets import Button

from shortarc.app.store import Store
from shortarc.app.tidying import tidy_after
from shortarc.app.views.alert_banner import AlertBanner
from shortarc.app.views.charts import CHART_THEME
from shortarc.app.views.controls import HEADER_BUTTON
from shortarc.app.views.fetch import FetchByName
from shortarc.app.views.followup import FollowUpTab
from shortarc.app.views.impact import ImpactTab
from shortarc.app.views.learn import LearnTab
from shortarc.app.views.lesson import LessonCard
from shortarc.app.views.loader import Loader
from shortarc.app.views.memory import Memory
from shortarc.app.views.neocp import NeocpTab
from shortarc.app.views.region_tab import RegionTab
from shortarc.app.views.scrutiny import ScrutinyTab
from shortarc.app.views.settings import SettingsView
from shortarc.app.views.share import Share
from shortarc.app.views.verdict import VerdictView

TABS: tuple[Any, ...] = (RegionTab, ScrutinyTab, ImpactTab, FollowUpTab, NeocpTab, LearnTab)

_TYPOGRAPHY = {"fontSize": 13, "button": {"textTransform": "none"}}
_THEME = {
    mode: {"palette": {"primary": {"main": colour}}, "typography": _TYPOGRAPHY}
    for mode, colour in (("light", "#2b5fc7"), ("dark", "#8fb2ff"))
}
_PAGE_STYLE = {
    "& .MuiToolbar-root": {"minHeight": "48px !important"},
    "& .MuiAppBar-root": {"backgroundColor": "#17233b", "backgroundImage": "none", "boxShadow": "none"},
    "& .MuiAppBar-root *": {"color": "#fff"},
    "& .title": {"fontSize": "1.3rem"},
    "& .logo": {"height": "30px !important", "padding": 0},
}
_TAB_STYLE = {
    "& .MuiTabs-root, & .MuiTab-root": {"minHeight": "36px"},
    "& .MuiTab-root": {"padding": "6px 16px", "fontSize": 14},
}
_DISCONNECTED = """
const banner = document.createElement("div")
banner.role = "alert"
banner.textContent = "The connection to shortarc is lost, so this page no longer updates. Reload it: your work is kept."
banner.style.cssText = "position:fixed;inset:0 0 auto;z-index:9999;padding:14px;background:#b3261e;color:#fff"
document.body.append(banner)
"""


def _tabs(store: Store) -> Tabs:
    titles = [kind.title for kind in TABS]
    tabs = Tabs(*((kind.title, kind(store)) for kind in TABS), sizing_mode="stretch_width", margin=0, sx=_TAB_STYLE)
    tabs.param.watch(lambda event: setattr(store, "tab", titles[event.new]), "active")
    store.param.watch(lambda event: setattr(tabs, "active", titles.index(event.new)), "tab")
    return tabs


def build() -> Page:
    """One browser page, with a store of its own."""
    pn.extension(respect_explicit_sizing=True)
    store = Store()
    loader, share = Loader(store), Share(store)
    undo = Button(
        label="Undo",
        icon="undo",
        variant="text",
        size="small",
        sx=HEADER_BUTTON,
        disabled=True,
        on_click=lambda _: store.undo(),
    )
    store.param.watch(lambda event: setattr(undo, "disabled", not event.new), "can_undo")
    sidebar = [LessonCard(store), loader, FetchByName(store), SettingsView(store)]
    main = [Memory(store, [kind.title for kind in TABS]), loader.problems, VerdictView(store), _tabs(store), share]
    if pn.state.curdoc and pn.state.curdoc.session_context:
        pn.state.curdoc.theme = Theme(json={"attrs": CHART_THEME})
        pn.state.curdoc.js_on_event(ConnectionLost, CustomJS(code=_DISCONNECTED))
        tidy_after(pn.state.curdoc)
    logo = files("shortarc.assets") / "logo.svg"
    page = Page(
        title="shortarc",
        logo=str(logo),
        favicon=str(logo),
        header=[AlertBanner(store), undo, share.button],
        sidebar=sidebar,
        main=[pn.Column(*main, sizing_mode="stretch_width", margin=0)],
        sidebar_width=270,
        busy_indicator=None,
        theme_config=_THEME,
        sx=_PAGE_STYLE,
    )
    page.param.busy.readonly = page.param.busy.constant = False
    page.busy = False  # Material ties this to the server's own state, which would keep every closed page alive
    return page
