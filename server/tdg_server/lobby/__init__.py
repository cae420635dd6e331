"""Who is online, what they hear of each other, and their invitations."""
