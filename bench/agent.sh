#!/bin/sh
# Stands in for Claude Code at almost no cost, so that only its caller is measured. The prompt says what to print.
read -r prompt
say() {
  printf '{"type":"assistant","message":{"content":[{"type":"text","text":"%s"}]}}\n' "$1"
}

printf '{"type":"system","subtype":"init","session_id":"00000000-0000-4000-8000-%012d"}\n' $$
case $prompt in
  *replay*) cat "$HOME/transcript" ;;
  *stream*)
    until [ -e "$HOME/enough" ]; do
      for step in 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20; do say "Step $step"; done
      sleep 0.2
    done
    ;;
esac
say Finished
echo '{"type":"result","result":"Finished","num_turns":1,"total_cost_usd":0.01,"usage":{"input_tokens":9,"output_tokens":3}}'
