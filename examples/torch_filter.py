"""A PyTorch network that is told sigma. denoisebench does not install PyTorch.

`python torch_filter.py` trains a toy network for a minute and writes its weights beside this
file. Put your own class and weights in their place.
"""

from functools import cache
from pathlib import Path

import numpy as np
import torch
from torch import nn

from denoisebench import declare_filter

WEIGHTS = Path(__file__).with_suffix(".pt")
DEVICE = "cuda" if torch.cuda.is_available() else "cpu"


class Network(nn.Module):
    """Estimates the noise of each channel from that channel and a plane that holds sigma."""

    def __init__(self, width=16):
        super().__init__()
        layers = [nn.Conv2d(2, width, 3, padding=1), nn.ReLU()]
        for _ in range(2):
            layers += [nn.Conv2d(width, width, 3, padding=1), nn.ReLU()]
        self.layers = nn.Sequential(*layers, nn.Conv2d(width, 1, 3, padding=1))

    def forward(self, noisy, sigma):
        return noisy - self.layers(torch.cat([noisy - 0.5, sigma.expand_as(noisy)], dim=1))


@cache
def network():
    """Load it once per process. New weights rerun the comparison, with no need to declare them."""
    model = Network()
    model.load_state_dict(torch.load(WEIGHTS, map_location=DEVICE, weights_only=True))
    return model.to(DEVICE).eval()


@declare_filter(told=["sigma"], label="Toy CNN")
def toy_network(image, sigma):
    channels = torch.from_numpy(np.atleast_3d(image)).permute(2, 0, 1)[:, None].float()
    with torch.inference_mode():
        result = network()(channels.to(DEVICE), torch.tensor(sigma / 255, device=DEVICE))
    return result[:, 0].permute(1, 2, 0).cpu().numpy().reshape(image.shape).clip(0, 1)


def train(steps=1500):
    from skimage import data

    torch.manual_seed(0)
    planes = torch.from_numpy(data.astronaut() / 255).permute(2, 0, 1).float()
    patches = planes.unfold(1, 32, 16).unfold(2, 32, 16).reshape(-1, 1, 32, 32)
    model = Network()
    optimiser = torch.optim.Adam(model.parameters())
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 5e-3, total_steps=steps)
    for _ in range(steps):
        clean = patches[torch.randint(len(patches), (16,))]
        sigma = torch.rand(16, 1, 1, 1) * 55 / 255
        loss = (model(clean + sigma * torch.randn_like(clean), sigma) - clean).square().mean()
        optimiser.zero_grad()
        loss.backward()
        optimiser.step()
        schedule.step()
    torch.save(model.state_dict(), WEIGHTS)


if __name__ == "__main__":
    train()
