# The baseline for phrases: each word becomes its most probable translation under IBM Model 1.
source: fr
target: en
out: ../runs/word-based
data:
  train: ../runs/demo-corpus/fr-en.tmx
system: words
