#!/bin/bash
# Archives $SOURCE, prints the archive's name, and keeps the newest $KEEP.
set -euo pipefail
cd "$(dirname "$0")"
# shellcheck disable=SC1091
source backup.env

mkdir -p archives
archive=archives/$(date +%Y%m%d-%H%M%S).tar.$COMPRESSOR
tar -C "$SOURCE" -c . | "$COMPRESSOR" >"$archive"
printf '%s\n' archives/* | head -n "-$KEEP" | xargs -r rm
echo "$archive"
