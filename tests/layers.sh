#!/usr/bin/env bash
# Checks the includes of the tree in $1 against the order of the folders in docs/architecture.md.
set -euo pipefail
cd "$1"

mapfile -t layers < <(grep '^| `' docs/architecture.md | cut -d '|' -f 2 | grep -o '[a-z/]*/')
faults=$(
  for folder in host/*/; do
    [[ $folder =~ ^host/(r|python)/$ || " ${layers[*]} " == *" $folder "* ]] || echo "$folder is not listed"
  done
  for i in "${!layers[@]}"; do
    for later in "${layers[@]:i+1}"; do grep -rn "#include \"$later" "${layers[i]}" || true; done
  done
  for folder in host/families/*/; do
    model=$(basename "$folder")
    grep -rnE "#include \"(host/families|models)/$model/" models kernels host |
      grep -vE '^(host/families|models)/[a-z_]*/' || true
  done
)
test -z "$faults" || {
  echo "$faults"
  exit 1
}
