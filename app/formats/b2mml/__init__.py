"""ISA-95 messages in B2MML V0401, V0600 and V0700. B2MML is used courtesy of MESA International."""
