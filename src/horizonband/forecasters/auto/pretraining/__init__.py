"""How the pretrained network is made: simulated series, and the command that trains on them."""
