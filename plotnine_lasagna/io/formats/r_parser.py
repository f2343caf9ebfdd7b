"""rdata's parser, taught to pass over the objects that it does not know."""

from rdata.parser import DEFAULT_ALTREP_MAP, RData, RObject, RObjectType, parse_data
from rdata.parser._parser import parse_r_object_info
from rdata.parser._xdr import ParserXDR

# The numbers of these types in R's serialize.c.
_WEAK, _RAW, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND = 23, 24, 247, 248, 250, 252
_HAS_ATTRIBUTES = 1 << 9


class _Parser(ParserXDR):
    def parse_R_object(
        self,
        reference_list: list[RObject] | None = None,
        bytecode_rep_list: list[RObject | None] | None = None,
        info_int: int | None = None,
    ) -> RObject:
        references = [] if reference_list is None else reference_list
        place, flags = self.file.tell(), self.parse_int()
        kind, in_code = flags & 255, info_int in (2, 6, 21, 239, 240, 243, 244)
        if in_code or kind not in (_WEAK, _RAW, _PERSISTENT, _PACKAGE, _BASE_NAMESPACE, _UNBOUND):
            self.file.seek(place)
            return super().parse_R_object(references, bytecode_rep_list, info_int)
        nothing = RObject(parse_r_object_info(RObjectType.NILVALUE.value), None, None, None)
        if kind == _RAW:
            self.file.seek(self.parse_int(), 1)
        elif kind in (_PERSISTENT, _PACKAGE):
            self.parse_int()
            for _ in range(self.parse_int()):
                self.parse_R_object(references)
        if kind in (_WEAK, _PERSISTENT, _PACKAGE):
            references.append(nothing)
        if flags & _HAS_ATTRIBUTES:
            self.parse_R_object(references, bytecode_rep_list)
        return nothing


def parse(content: bytes) -> RData:
    """Parse an unpacked workspace or `.rds` file."""
    workspace = content.startswith(b"RD")
    body = memoryview(content)[5 * workspace :]
    if body[:2] != b"X\n":
        return parse_data(content, extension=".rda" if workspace else ".rds")
    parser = _Parser(body[2:], expand_altrep=True, altrep_constructor_dict=DEFAULT_ALTREP_MAP)
    return parser.parse_all()
