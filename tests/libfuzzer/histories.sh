#!/usr/bin/env bash
# Fuzzes the history parsers under AddressSanitizer and UBSan: tests/libfuzzer/histories.sh [SECONDS FOR EACH]
# Needs clang-19, libclang-rt-19-dev and a configured build/. Corpora and crashes stay in build/libfuzzer/.
set -euo pipefail
cd "$(dirname "$0")/../.."
seconds=${1:-60}
out=build/libfuzzer
mkdir -p "$out"/{json-lines,csv,edn,jepsen-json,scalars}

cp examples/histories/*.jsonl tests/compatibility/mt-history-1.jsonl "$out/json-lines/"
cp examples/histories/*.csv "$out/csv/"
cp examples/histories/*.edn "$out/edn/"
echo '[{"type":"invoke","f":"transfer","process":0,"value":{"from":0,"to":1,"amount":1.0}},
{"type":"info","f":"transfer","process":0,"error":"\u00e9"},{"type":"ok","f":"read","process":1,"value":[0,null]}]' >"$out/jepsen-json/seed"
printf 2024-01-31T12:00:00.5+01:00 >"$out/scalars/time"
printf 'p1=-1.50e2,p2=0' >"$out/scalars/balances"

compile() { clang++-19 -std=c++20 -O1 -gline-tables-only -Ibuild/include -fno-sanitize-recover=all "$@"; }
printf '#include <mtcheck/%s>\n' src/text.cpp properties/{budget,specification}.cpp properties/{history,formats,oracle}/*.cpp |
  compile -fsanitize=fuzzer-no-link,address,undefined -x c++ -c - -o "$out/properties.o"
for target in history scalars; do
  compile -fsanitize=fuzzer,address,undefined "tests/libfuzzer/${target}_fuzzer.cpp" "$out/properties.o" -lfmt -lboost_json -o "$out/${target}_fuzzer"
done

fuzz() { "$out/$1_fuzzer" -max_total_time="$seconds" -max_len=1024 -timeout=10 -artifact_prefix="$out/" "$out/$2"; }
for corpus in json-lines csv edn jepsen-json; do fuzz history "$corpus"; done
fuzz scalars scalars
