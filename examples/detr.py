"""The matching in a DETR's loss: each image's targets get one query each."""

import torch
from torch import Tensor

import warmlap

IMAGES, QUERIES, CLASSES, MOST_TARGETS = 8, 100, 20, 12


def match(logits: Tensor, boxes: Tensor, labels: Tensor, targets: Tensor, counts: Tensor) -> Tensor:
    """Each query's target, or -1. `labels` and `targets` are padded to the most of any image."""
    likelihood = logits.softmax(2).gather(2, labels[:, None].expand(-1, logits.shape[1], -1))
    cost = 5 * torch.cdist(boxes, targets, p=1) - likelihood
    return warmlap.solve_padded(cost, col_counts=counts)


def main() -> None:
    torch.manual_seed(0)
    logits = torch.randn(IMAGES, QUERIES, CLASSES, requires_grad=True)
    boxes = torch.rand(IMAGES, QUERIES, 4, requires_grad=True)
    labels = torch.randint(CLASSES, (IMAGES, MOST_TARGETS))
    targets = torch.rand(IMAGES, MOST_TARGETS, 4)
    counts = torch.randint(MOST_TARGETS + 1, (IMAGES,))
    for image, partners in enumerate(match(logits, boxes, labels, targets, counts)):
        is_matched = partners >= 0
        loss = (boxes[image, is_matched] - targets[image, partners[is_matched]]).abs().sum()
        print(f"image {image}: {is_matched.sum()} of {counts[image]} targets, box loss {loss:.2f}")


if __name__ == "__main__":
    main()
