# Prints the first JSON string named `field`, with its escapes decoded. Run it in the C locale: it writes UTF-8 byte by byte.
function hex(digits,    i, n) {
  for (i = 1; i <= 4; i++) n = n * 16 + index("0123456789abcdef", tolower(substr(digits, i, 1))) - 1
  return n
}
function tail(code, divisor) { return 128 + int(code / divisor) % 64 }
function utf8(code) {
  if (code < 128) printf "%c", code
  else if (code < 2048) printf "%c%c", 192 + int(code / 64), tail(code, 1)
  else if (code < 65536) printf "%c%c%c", 224 + int(code / 4096), tail(code, 64), tail(code, 1)
  else printf "%c%c%c%c", 240 + int(code / 262144), tail(code, 4096), tail(code, 64), tail(code, 1)
}
{
  key = "\"" field "\":\""
  count = split(substr($0, index($0, key) + length(key)), parts, /\\/)

  # Every part but the first follows a backslash. An empty one is an escaped backslash, and then the next is plain text.
  for (i = 1; i <= count; i++) {
    text = parts[i]
    if (i > 1 && text == "") {
      printf "\\"
      text = parts[++i]
    } else if (i > 1 && text ~ /^u/) {
      code = hex(substr(text, 2, 4))
      if (code >= 55296 && code < 56320) {
        text = parts[++i]
        code = 65536 + (code - 55296) * 1024 + hex(substr(text, 2, 4)) - 56320
      }
      utf8(code)
      text = substr(text, 6)
    } else if (i > 1) {
      printf "%s", substr("\"/\b\f\n\r\t", index("\"/bfnrt", substr(text, 1, 1)), 1)
      text = substr(text, 2)
    }
    if (end = index(text, "\"")) {
      printf "%s", substr(text, 1, end - 1)
      exit
    }
    printf "%s", text
  }
}
