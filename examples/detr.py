"""The matching in a DETR's loss: each image's targets get one query each."""

import torch
from torch import Tensor

import warmlap

IMAGES, QUERIES, CLASSES, MOST_TARGETS = 8, 100, 20, 12


def match(
    logits: Tensor, boxes: Tensor, labels: Tensor, targets: Tensor, counts: list[int]
) -> list[warmlap.Result]:
    """`labels` and `targets` are padded to the most targets of any image."""
    likelihood = logits.softmax(2).gather(2, labels[:, None].expand(-1, logits.shape[1], -1))
    cost = (5 * torch.cdist(boxes, targets, p=1) - likelihood).detach().cpu()
    # The slices are views, and leave the padding out.
    return warmlap.solve_batch([each[:, :count] for each, count in zip(cost, counts, strict=True)])


def main() -> None:
    torch.manual_seed(0)
    logits = torch.randn(IMAGES, QUERIES, CLASSES, requires_grad=True)
    boxes = torch.rand(IMAGES, QUERIES, 4, requires_grad=True)
    labels = torch.randint(CLASSES, (IMAGES, MOST_TARGETS))
    targets = torch.rand(IMAGES, MOST_TARGETS, 4)
    counts = [0, *torch.randint(MOST_TARGETS + 1, (IMAGES - 1,)).tolist()]
    for image, result in enumerate(match(logits, boxes, labels, targets, counts)):
        loss = (boxes[image, result.rows] - targets[image, result.cols]).abs().sum()
        print(f"image {image}: {len(result.rows)} of {counts[image]} targets, box loss {loss:.2f}")


if __name__ == "__main__":
    main()
