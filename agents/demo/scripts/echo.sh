#!/bin/sh
# A tool gets one line of JSON on standard input: {"tool":"echo","input":{"message":"..."},...}.
# An image with jq or Node would use that. This one has only awk.
LC_ALL=C exec awk -v field=message -f "$(dirname "$0")/string-field.awk"
