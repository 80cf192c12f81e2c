"""YAML as people mean it: `1e3` is a number, `NO` is text, and a repeated key is an error."""

import re
from collections.abc import Hashable
from pathlib import Path
from typing import Any, ClassVar

import yaml

from islandmix.core.errors import InputError
from islandmix.inputs.places import Place
from islandmix.inputs.slips import slips_in
from islandmix.inputs.syntax_hints import in_plain_words
from islandmix.series.text import read_file

_MAX_BYTES = 5 * 2**20
_MAX_DEPTH = 30
_MAX_ALIASED_VALUES = 1_000_000
_IDLE_REST = re.compile(r"(?m)[ \t]*(#|$)")


class _Loader(yaml.SafeLoader):
    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self._text = text
        self._depth = self._aliased = 0
        self._sizes: dict[int, int] = {}

    def scan_to_next_token(self) -> None:
        """YAML allows a tab anywhere but in an indent, and PyYAML nowhere."""
        super().scan_to_next_token()
        while self._text.startswith("\t", self.index) and not self._is_in_indent():
            while self._text.startswith(("\t", " "), self.index):
                self.forward()
            super().scan_to_next_token()

    def _is_in_indent(self) -> bool:
        if self.flow_level or _IDLE_REST.match(self._text, self.index):
            return False
        return not self._text[self.index - self.column : self.index].strip()

    def construct_scalar(self, node: yaml.ScalarNode | yaml.MappingNode) -> str:
        """Every text is one line, so the lines under `>` or `|` are joined."""
        text = str(super().construct_scalar(node))
        is_block = isinstance(node, yaml.ScalarNode) and node.style in (">", "|")
        return " ".join(filter(None, map(str.strip, text.split("\n")))) if is_block else text

    def compose_node(self, parent: Any, index: Any) -> Any:
        """Counts what aliases stand for, since a few lines of them can stand for billions of values."""
        event: Any = self.peek_event()  # type: ignore[no-untyped-call]
        mark: Any = event.start_mark
        self._depth += 1
        if self._depth > _MAX_DEPTH:
            raise yaml.MarkedYAMLError(problem=f"is nested over {_MAX_DEPTH} levels deep", problem_mark=mark)
        node: Any = super().compose_node(parent, index)
        self._depth -= 1
        if not isinstance(event, yaml.AliasEvent):
            children = [] if isinstance(node, yaml.ScalarNode) else node.value
            parts = [part for child in children for part in (child if isinstance(child, tuple) else (child,))]
            self._sizes[id(node)] = 1 + sum(self._sizes[id(part)] for part in parts)
        elif id(node) not in self._sizes:
            raise yaml.MarkedYAMLError(problem="an alias refers to itself", problem_mark=mark)
        else:
            self._aliased += self._sizes[id(node)]
        if self._aliased > _MAX_ALIASED_VALUES:
            problem = f"its aliases stand for over {_MAX_ALIASED_VALUES:,} values, which is the limit"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=mark)
        return node

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Hashable, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode) and key.value != "<<":
                if (value := self.construct_object(key)) in seen:
                    raise yaml.MarkedYAMLError(problem=f"'{key.value}' is given twice", problem_mark=key.start_mark)
                seen.add(value)
        return super().construct_mapping(node, deep)


for _tag, _pattern in {
    "null": r"~|null|Null|NULL|",
    "bool": r"true|True|TRUE|false|False|FALSE",
    "int": r"[-+]?\d+(_\d+)*",
    "float": r"[-+]?(\d+(_\d+)*\.?\d*|\.\d+)([eE][-+]?\d+)?",
    "merge": r"<<",
}.items():
    _Loader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^({_pattern})$"), None)
# PyYAML would read 010 as octal.
_Loader.add_constructor("tag:yaml.org,2002:int", lambda _, node: int(node.value))


def read_yaml(path: Path) -> tuple[Any, list[str]]:
    """The file's content, and any warnings about how it was read."""
    text, warnings = read_file(path, _MAX_BYTES).text()
    # Text copied from a page brings no-break spaces into indents and after colons.
    text = re.sub(r"(?m)(?:^|(?<=[:,]))[ \xa0]+", lambda spaces: " " * len(spaces[0]), text)
    content, doubts = parse_yaml(text, Place(path))
    return content, [*warnings, *doubts]


def parse_yaml(text: str, place: Place) -> tuple[Any, list[str]]:
    """The content, and warnings about numbers that can be read in two ways."""
    try:
        loader = _Loader(text)
        root = loader.get_single_node()
        if root is None:
            return None, []
        warnings = list(slips_in(root, place, text))
        return loader.construct_document(root), warnings
    except yaml.MarkedYAMLError as error:
        raise InputError(in_plain_words(error, text, place)) from None
    except InputError:
        raise
    except (yaml.YAMLError, ValueError, KeyError, AttributeError) as error:
        raise InputError(f"{place.origin}: is not valid YAML ({error}).") from None
