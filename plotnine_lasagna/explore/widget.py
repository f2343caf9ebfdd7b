"""The view as a notebook's widget. Only this module needs anywidget."""

from typing import Any

from anywidget import AnyWidget
from traitlets import List, Unicode

from .base import View, first_selection
from .page import pack, script, style


class Widget(View, AnyWidget):
    """A view whose `selected` and `call` follow the browser, and can be observed."""

    _esm = script() + "export default { render: modules.main.render };\n"
    _css = style()
    _spec = Unicode().tag(sync=True)
    _state = Unicode().tag(sync=True)
    selected: Any = List(Unicode()).tag(sync=True)
    call: Any = Unicode().tag(sync=True)

    def __init__(self, spec: dict[str, Any]) -> None:
        self._description = spec
        AnyWidget.__init__(self, _spec=pack(spec), selected=first_selection(spec))
