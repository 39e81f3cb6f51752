"""A bound on the work of validation, which compares fields of one name, and fragments, pair by pair."""

from collections import Counter
from math import comb

from graphql import DocumentNode, ExecutableDefinitionNode, FieldNode, FragmentDefinitionNode, InlineFragmentNode


def repeated_pairs(document: DocumentNode) -> int:
    names: Counter[str] = Counter()
    waiting = [node.selection_set for node in document.definitions if isinstance(node, ExecutableDefinitionNode)]
    while waiting:
        for node in waiting.pop().selections:
            if isinstance(node, FieldNode):
                names[(node.alias or node.name).value] += 1
            if isinstance(node, FieldNode | InlineFragmentNode) and node.selection_set:
                waiting.append(node.selection_set)
    fragments = sum(isinstance(node, FragmentDefinitionNode) for node in document.definitions)
    return comb(fragments, 2) + sum(comb(count, 2) for count in names.values())
