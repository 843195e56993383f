package props_test

import (
	"context"
	"fmt"
	"log"

	"github.com/flicker-testbed/flicker/algorithms"
	"github.com/flicker-testbed/flicker/props"
	"github.com/flicker-testbed/flicker/registers"
)

// torn is a register that is written a half at a time: a read during a write
// may take each half from the old value or from the new one.
type torn struct {
	registers.Semantics // writes are those of a regular register
	lowHalf             int
}

func (torn) String() string { return "torn" }

func (t torn) Read(c registers.Cell, returned *registers.Values) {
	values := []int{c.Stored}
	for _, w := range c.Writes {
		values = append(values, w.Value)
	}
	for _, high := range values {
		for _, low := range values {
			returned.Allow(min(high&^t.lowHalf|low&t.lowHalf, c.Max))
		}
	}
}

// Your own semantics: a register of two-bit values whose bits tear apart. Bakery
// does not mind. The textbook form of it holds on regular registers, but not on these.
func Example_tornRegister() {
	over := props.Over(torn{Semantics: registers.Regular, lowHalf: 0b01})
	for _, lock := range []algorithms.Algorithm{algorithms.Bakery, algorithms.BakeryLabels} {
		result, err := props.Lock(lock, over, props.Processes(2), props.Bound(3)).Prove(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(result.Verdicts[props.MutualExclusion], "within the bound:", result.Bounded)
	}
	// Output:
	// holds within the bound: true
	// violated within the bound: true
}
