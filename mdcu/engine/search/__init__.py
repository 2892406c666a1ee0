"""The compiled searches. Python uses them through `board.Board`."""
