package history_test

import (
	"context"
	"fmt"
	"log"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/flicker-testbed/flicker/history"
)

// While one write is under way, a read returns the new value and a later read the old one. A regular
// register may do that, and an atomic one may not.
func ExampleExplain() {
	h := history.History{
		Initial: history.Int(0),
		Operations: []history.Operation{
			{Process: 0, Kind: history.Write, Value: history.Int(1), Start: 1, End: 6},
			{Process: 1, Kind: history.Read, Value: history.Int(1), Start: 2, End: 3},
			{Process: 2, Kind: history.Read, Value: history.Int(0), Start: 4, End: 5},
		},
	}
	e, err := history.Explain(context.Background(), h)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Grade)
	fmt.Println(e.Sentence)
	// Output:
	// regular
	// New-old inversion: the read by P1 returned the new value 1, and then the read by P2 returned the older value 0.
}

func ExampleRecorder() {
	var register atomic.Int64
	recorder := history.Recorder{Initial: history.Int(0)}
	var clients sync.WaitGroup
	for process := range 4 {
		clients.Go(func() {
			for n := range 100 {
				write := recorder.Write(process, history.Int(n))
				register.Store(int64(n))
				write.Done()

				read := recorder.Read(process)
				read.Return(history.Int(int(register.Load())))
			}
		})
	}
	clients.Wait()

	result, err := history.Check(context.Background(), recorder.History())
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Grade)
	// Output: atomic
}

func ExampleLoad() {
	file := strings.NewReader(`process,operation,value,start,end
0,write,1,0.0,0.2
0,write,2,0.3,0.5
1,read,1,0.6,0.7
`)
	recording, err := history.Load(file, history.LoadOptions{})
	if err != nil {
		log.Fatal(err)
	}
	e, err := history.Explain(context.Background(), recording.History)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(e.Sentence)
	// Output: The read by P1 (line 4) returned 1, but the write by P0 (line 3) had stored 2 before it began, and no write of 1 can come after that.
}
