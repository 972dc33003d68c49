"""Letters to members: their wording, the members, and the Word and HTML forms."""
