"""The view as a notebook's widget. Only this module needs anywidget."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from anywidget import AnyWidget
from traitlets import List, Unicode, observe

from .base import View, first_selection
from .page import pack, script, style


class Widget(View, AnyWidget):
    """A view whose `selected` and `call` follow the browser, and can be observed."""

    _esm = script() + "export default { render: modules.main.render };\n"
    _css = style()
    _spec = Unicode().tag(sync=True)
    _state = Unicode().tag(sync=True)
    call: Any = Unicode().tag(sync=True)

    def __init__(self, spec: dict[str, Any], picture: Callable[[], bytes]) -> None:
        self._description = spec
        self._picture = picture
        AnyWidget.__init__(self, _spec=pack(spec), selected=first_selection(spec))

    def _repr_mimebundle_(self, **kwargs: Any) -> Any:
        bundle = super()._repr_mimebundle_(**kwargs)
        if bundle is not None:
            data = bundle[0] if isinstance(bundle, tuple) else bundle
            data.update(self._still())
        return bundle


class TreeWidget(Widget):
    """A view of a tree, whose selection is the paths of nodes."""

    selected: Any = List(Unicode()).tag(sync=True)


class RowsWidget(Widget):
    """A view of subjects. The browser reports their numbers, so ids keep their type."""

    _chosen: Any = List().tag(sync=True)
    selected: Any = List()

    def __init__(self, spec: dict[str, Any], picture: Callable[[], bytes], ids: pd.Index) -> None:
        self._ids = ids
        super().__init__(spec, picture)

    @observe("_chosen")
    def _name_the_chosen(self, _: object) -> None:
        self.selected = self._ids[self._chosen].tolist()
