# What plain `make train` runs: French to English, on the interface strings of open-source
# projects. `experiments/demo_corpus.py` gathers them and credits their translators.
source: fr
target: en
out: ../runs/demo
data:
  train: ../runs/demo-corpus/fr-en.tmx
  keep_text: true
