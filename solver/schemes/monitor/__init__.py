"""What a run keeps and checks as it goes, and what it says when it fails."""
