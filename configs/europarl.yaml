# French to English on the proceedings of the European Parliament (Koehn 2005).
# The archive is downloaded once. Dev and test are held out of it.
source: fr
target: en
out: ../runs/europarl
data:
  train:
    source: {url: &archive "https://www.statmt.org/europarl/v7/fr-en.tgz", member: europarl-v7.fr-en.fr}
    target: {url: *archive, member: europarl-v7.fr-en.en}
    limit: 100000  # pairs; remove it to train on all two million
