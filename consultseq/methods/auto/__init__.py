"""The default method."""

from consultseq.methods.auto.search import AUTO_SETTINGS, auto
from consultseq.methods.method import Method

METHOD = Method(auto, AUTO_SETTINGS, honours=["retime"])
