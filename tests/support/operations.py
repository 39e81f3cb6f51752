"""Random valid operations for any schema."""

from graphql import get_named_type, is_abstract_type, is_leaf_type, is_required_argument, is_union_type

# Aliases that would do harm, or clash, if they ever became code.
ALIASES = ("record", "key0", "value1", "__import__", "type", "None", "lambda", "results")
CONDITIONS = {"a": "Boolean!", "b": "Boolean!", "c": "Boolean = true"}


class OperationWriter:
    """`arguments` gives the argument lists to choose from, by field name. Other fields that need some are left out."""

    def __init__(self, schema, random, arguments, *, left_out=(), depth=4):
        self._schema = schema
        self._random = random
        self._arguments = arguments
        self._left_out = left_out
        self._depth = depth
        self._fragments = []
        self._keys = {}

    def operation(self, kind="query", field=None):
        root = getattr(self._schema, f"{kind}_type")
        body = f"{{ {self._field(root, field, self._depth)} }}" if field else self._selections(root, self._depth)
        fragments = [f"fragment F{at} on {on.name} {text}" for at, (on, _, text) in enumerate(self._fragments)]
        text = " ".join([body, *fragments])
        used = ", ".join(f"${name}: {declared}" for name, declared in CONDITIONS.items() if f"${name}" in text)
        return f"{kind} {f'({used})' if used else ''} {text}"

    def variables(self):
        given = {name: self._random.random() < 0.5 for name in CONDITIONS}
        return given | {"c": None} if self._random.random() < 0.1 else given

    def _selections(self, parent, depth):
        return "{ " + " ".join(self._selection(parent, depth) for _ in range(self._random.randint(1, 5))) + " }"

    def _selection(self, parent, depth):
        choice = self._random.choice
        if depth and self._random.random() < (0.7 if is_abstract_type(parent) else 0.15):
            related = self._schema.get_possible_types(parent) if is_abstract_type(parent) else parent.interfaces
            return self._fragment(choice([parent, *related]), depth - 1)
        fields = {} if is_union_type(parent) else parent.fields
        names = [name for name, field in fields.items() if self._usable(name, field, depth)]
        nested = [name for name in names if not is_leaf_type(get_named_type(fields[name].type))]
        name = choice(nested if nested and self._random.random() < 0.3 else [*names, "__typename"])
        return self._field(parent, name, depth, self._directive())

    def _usable(self, name, field, depth):
        if name in self._left_out or (not depth and not is_leaf_type(get_named_type(field.type))):
            return False
        return name in self._arguments or not any(map(is_required_argument, field.args.values()))

    def _field(self, parent, name, depth, directive=""):
        field = self._schema.get_field(parent, name)
        arguments = self._random.choice(self._arguments.get(name, [""])) if field.args else ""
        key = self._random.choice(ALIASES) if self._random.random() < 0.15 else name
        # Fields under one key must be able to merge.
        while self._keys.setdefault(key, (name, arguments, str(field.type))) != (name, arguments, str(field.type)):
            key += "_"
        named = get_named_type(field.type)
        below = "" if is_leaf_type(named) else self._selections(named, depth - 1)
        return f"{'' if key == name else key + ': '}{name}{arguments} {directive} {below}"

    def _fragment(self, on, depth):
        directive = self._directive()
        if self._random.random() < 0.5:
            return f"... on {on.name} {directive} {self._selections(on, depth)}"
        known = [at for at, (kind, deep, _) in enumerate(self._fragments) if kind is on and deep <= depth]
        if not known or self._random.random() < 0.5:
            self._fragments.append((on, depth, self._selections(on, depth)))
            known = [len(self._fragments) - 1]
        return f"...F{self._random.choice(known)} {directive}"

    def _directive(self):
        if self._random.random() < 0.8:
            return ""
        condition = self._random.choice(["true", "false", "$a", "$b", "$c"])
        return f"@{self._random.choice(['skip', 'include'])}(if: {condition})"
