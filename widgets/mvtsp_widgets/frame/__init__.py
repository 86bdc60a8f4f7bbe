"""What every panel is built from: markup, views, background work and the still picture."""
