"""The control socket: its protocol, its server, and what each request does."""
