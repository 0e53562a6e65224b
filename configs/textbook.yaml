# The system of the textbook and nothing else: IBM Model 2, phrases of up to 4 words scored by
# relative frequency, a distortion penalty and a language model. No tuning.
source: fr
target: en
out: ../runs/textbook
data:
  train: ../runs/demo-corpus/fr-en.tmx
preset: baseline
align: {model: ibm2, symmetrize: grow-diag-final-and}
phrases: {max_length: 4, reordering: none}
tune: {method: none}
