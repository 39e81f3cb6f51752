"""compare_schemas.py OLD NEW: lists the changes that matter to clients, and fails if one breaks them."""

import sys
from pathlib import Path

from graphql import DangerousChangeType, build_schema, find_breaking_changes, find_dangerous_changes


def compare(old_file: str, new_file: str) -> int:
    old, new = (build_schema(Path(file).read_text(encoding="utf-8")) for file in (old_file, new_file))
    breaking = [change.description for change in find_breaking_changes(old, new)]
    for change in find_dangerous_changes(old, new):
        # Another default gives the same operation another answer.
        if change.type is DangerousChangeType.ARG_DEFAULT_VALUE_CHANGE:
            breaking.append(change.description)
        else:
            print(f"Note: {change.description}")
    for description in breaking:
        print(f"Breaking: {description}")
    print("Keep the old form beside the new, and mark it @deprecated." if breaking else "No breaking change.")
    return int(bool(breaking))


if __name__ == "__main__":
    sys.exit(compare(*sys.argv[1:]))
