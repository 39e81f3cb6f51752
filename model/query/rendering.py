"""A query tree as text in the gateway's own language."""

from florilegium.model.query.tree import And, Concept, Everything, Identifier, Node, Not, Or, Phrase, Term, Years


def render(node: Node) -> str:
    """Text that parses to the same matches, with either operator."""
    match node:
        case Everything():
            return "*"
        case Term(text, field, prefix):
            return f"{field + ':' if field else ''}{text}{'*' if prefix else ''}"
        case Phrase(text, field):
            inside = text.replace('"', " ")
            return f'{field + ":" if field else ""}"{inside}"'
        case Years(first, last):
            if first is not None and first == last:
                return f"year:{first}"
            return f"year:{'' if first is None else first}..{'' if last is None else last}"
        case Identifier(scheme, value):
            return f"{scheme}:{value}"
        case Not(child):
            return f"NOT {_grouped(child)}"
        case And(children):
            return " AND ".join(map(_grouped, children))
        case Or(children):
            return " OR ".join(map(_grouped, children))
        case Concept(original, alternatives):
            return " OR ".join(map(_grouped, (original, *alternatives)))


def _grouped(node: Node) -> str:
    return f"({render(node)})" if isinstance(node, And | Or | Concept) else render(node)
