#!/usr/bin/env bash
# Writes the stored files of one release into a new folder: write_files.sh FOLDER
# Run it with that release's `hybridsched` on the PATH. All of the data is synthetic.
set -euo pipefail
mkdir "$1"
cd "$1"

repeatable=(--iterations 2000 --seed 1 --threads 1)
hybridsched generate --stations 10 --sessions 9 --size 2 --size 3 --travel roads --seed 4 --out network.json
hybridsched solve network.json "${repeatable[@]}" --out order.json --out order.csv --out order.xlsx

days=(--day 08:00-13:00 --session-minutes 45 --setup-minutes 10 --base M01 --start 2027-03-01)
hybridsched solve network.json "${days[@]}" "${repeatable[@]}" --settings days.toml --save-settings \
    --out days.json --out days.csv --out days.xlsx

first=$(sed -n '2s/,.*//p' days.csv)
second=$(sed -n '3s/,.*//p' days.csv)
hybridsched replan network.json days.csv "${days[@]}" "${repeatable[@]}" \
    --done "$first" --failed "$second" --drop-station M10 --drop-receiver R3 \
    --out replanned.json --out replanned.csv --out replanned.xlsx

hybridsched standards icsm-a | sed 's/^name = .*/name = "county"/; s/^longest_km = .*/longest_km = 90/' \
    > standard.toml
hybridsched design network.json --receivers 4 --standard standard.toml --control M02 \
    "${repeatable[@]}" --out design --json > design.json
hybridsched init template.xlsx

hybridsched compare network.json --methods anneal,gps-ts --seeds 2 --iterations 20 --workers 1 \
    --journal journal.jsonl --out comparison.json
hybridsched compare network.json --methods tabu,osman-ba --seeds 1 --iterations 20 --workers 1 \
    "${days[@]}" --journal journal-days.jsonl --out comparison-days.json
