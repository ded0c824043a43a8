// Follows a few walkers over one stream, by matching each frame's boxes with the last one's.
package main

import (
	"context"
	"encoding/binary"
	"flag"
	"fmt"
	"log"
	"math"
	"math/rand"

	"google.golang.org/grpc"
	"google.golang.org/protobuf/proto"

	pb "warmlap/v1"
)

const people, frames = 20, 50

// A box is x1, y1, x2, y2.
type box [4]float64

// Packed as bytes, a frame takes the server's shortest path.
func packed(boxes []box) *pb.Array {
	data := make([]byte, 0, 32*len(boxes))
	for _, corners := range boxes {
		for _, value := range corners {
			data = binary.LittleEndian.AppendUint64(data, math.Float64bits(value))
		}
	}
	return &pb.Array{Shape: []uint64{uint64(len(boxes)), 4}, Dtype: pb.DType_D_TYPE_FLOAT64, Data: data}
}

// The boxes come in any order, as a detector's would. It also says whose each one is.
func detect(frame int) ([]box, []int) {
	boxes, whose := make([]box, people), rand.Perm(people)
	for k, person := range whose {
		x, y := float64(90*person+2*frame), 500+rand.NormFloat64()
		boxes[k] = box{x, y, x + 40, y + 100}
	}
	return boxes, whose
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	address := flag.String("server", "127.0.0.1:50051", "host:port")
	flag.Parse()
	connection, err := grpc.Dial(*address, grpc.WithInsecure())
	check(err)
	defer connection.Close()
	stream, err := pb.NewAssignmentServiceClient(connection).SolveStream(context.Background())
	check(err)

	tracks, owners := detect(0)
	kept := 0
	for frame := 1; frame <= frames; frame++ {
		detections, whose := detect(frame)
		costs := &pb.Problem_Boxes{Boxes: &pb.Boxes{A: packed(tracks), B: packed(detections)}}
		check(stream.Send(&pb.SolveStreamRequest{
			Problem:   &pb.Problem{Costs: costs, CostLimit: proto.Float64(0.8)},
			RequestId: fmt.Sprintf("frame-%d", frame),
		}))
		response, err := stream.Recv()
		check(err)
		if failure := response.Outcome.GetError(); failure != nil {
			log.Fatalf("%s (request %s)", failure.Message, failure.RequestId)
		}
		result := response.Outcome.GetResult()
		for k, track := range result.Rows {
			tracks[track] = detections[result.Cols[k]]
			if owners[track] == whose[result.Cols[k]] {
				kept++
			}
		}
	}
	check(stream.CloseSend())
	fmt.Printf("%d of %d detections went to the right track\n", kept, people*frames)
}
