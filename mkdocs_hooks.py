"""What MkDocs calls while it builds the manual. It is here so that it can import `manual`."""

from manual.building import on_files, on_page_content, on_page_markdown

__all__ = ["on_files", "on_page_content", "on_page_markdown"]
