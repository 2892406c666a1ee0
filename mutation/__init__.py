"""Mutation testing: make one small fault in the source, and see whether a test notices.

mutmut passes over decorated functions, which all compiled code is. Most of Cosmic Ray's changes,
such as ``+`` to ``<<``, crash at once and so flatter the tests. Hence this small tool.
"""
