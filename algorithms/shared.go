package algorithms

import (
	"iter"
	"strconv"

	"github.com/flicker-testbed/flicker/registers"
)

const (
	needsTwo       = "this lock is for exactly 2 processes"
	needsTwoOrMore = "this lock needs at least 2 processes"
)

// none is nil in a register that otherwise names a process.
const none = -1

// processOrNone declares a register that holds a process or nil, and starts nil.
func processOrNone(m *registers.Memory, name string, n int, options ...registers.Option) registers.Int {
	return m.Int(name, none, n-1, append(options, registers.Initial(none), registers.Format(showProcess))...)
}

func showProcess(id int) string {
	if id == none {
		return "nil"
	}
	return strconv.Itoa(id)
}

// indexed names one element of an array.
func indexed(array string, index int) string {
	return array + "[" + strconv.Itoa(index) + "]"
}

// others yields every process but i, in ascending order.
func others(i, n int) iter.Seq[int] {
	return func(yield func(int) bool) {
		for j := range n {
			if j != i && !yield(j) {
				return
			}
		}
	}
}

// exists tries j from 0 to count-1, and stops at the first hit.
func exists(count int, hit func(j int) bool) bool {
	for j := range count {
		if hit(j) {
			return true
		}
	}
	return false
}
