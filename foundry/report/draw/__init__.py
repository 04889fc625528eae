"""Drawing that knows no foundry: SVG, scales, colours and panels."""
