// Package algorithms is a catalogue of mutual exclusion locks, correct and
// broken, written against package registers as your own lock would be.
//
// Each lock is an [Algorithm], such as [Peterson] or [Bakery], and package
// props samples and proves it. [Catalogue] and [Find] give the locks by their
// names on the command line. [Fair] makes a lock out of another.
//
// In the code, i is the running process and j another one. Registers keep the
// names that their pseudocode gives them. A lock for two processes refuses any
// other number; the rest take any number from two up.
package algorithms

import "github.com/flicker-testbed/flicker/registers"

// Lock is the code that a process runs before and after its critical section.
type Lock struct {
	Enter, Exit func(p *registers.Process)
}

// An Algorithm declares the registers of a lock for n processes, and gives its code.
type Algorithm func(m *registers.Memory, n int) Lock
