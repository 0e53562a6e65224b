# The plain noisy channel: p(source|target) x p(target) x 0.5^|start - previous end - 1|.
# With `--set phrases.max_length=1` it is the word-based decoder.
source: fr
target: en
out: ../runs/noisy-channel
data:
  train: ../runs/demo-corpus/fr-en.tmx
preset: baseline
phrases: {reordering: none}
lm: {order: 3}
tune:
  method: none
  weights:
    p_source: 1
    lm: 1
    distortion: 0.693147  # -ln 0.5
    lex_source: 0
    p_target: 0
    lex_target: 0
    word_penalty: 0
    phrase_penalty: 0
