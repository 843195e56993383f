package budget

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"
)

// assumedMemory stands in where the system does not say how much it has.
const assumedMemory = 4 << 30

// SafeShare is half of the memory that the machine, or the container, had to spare at the first call.
var SafeShare = sync.OnceValue(func() int64 {
	spare := int64(assumedMemory)
	if kibibytes, ok := numberAfter("/proc/meminfo", "MemAvailable:"); ok {
		spare = kibibytes << 10
	}
	for _, file := range []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"} {
		if limit, ok := numberAfter(file, ""); ok {
			spare = min(spare, limit)
		}
	}
	return spare / 2
})

func numberAfter(file, label string) (number int64, ok bool) {
	text, err := os.ReadFile(file)
	if err != nil {
		return 0, false
	}
	_, rest, _ := strings.Cut(string(text), label)
	_, err = fmt.Sscan(rest, &number)
	return number, err == nil
}

const units = "KMGT"

// FormatBytes gives a size such as 1.5 GiB.
func FormatBytes(bytes int64) string {
	size, unit := float64(bytes), "B"
	for i := 0; size >= 1024 && i < len(units); i++ {
		size, unit = size/1024, units[i:i+1]+"iB"
	}
	return strings.TrimSuffix(strconv.FormatFloat(size, 'f', 1, 64), ".0") + " " + unit
}

// ParseBytes reads a size such as 512M, 512MB or 1.5GiB. Every unit is a power of 1024.
func ParseBytes(text string) (int64, error) {
	number, scale := strings.TrimSuffix(strings.ToUpper(strings.TrimSpace(text)), "B"), 1.0
	for i := range units {
		if rest, ok := strings.CutSuffix(strings.TrimSuffix(number, "I"), units[i:i+1]); ok {
			number, scale = rest, float64(int64(1)<<(10*(i+1)))
			break
		}
	}
	size, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	if size *= scale; err == nil && size >= 1 && size < 1<<60 {
		return int64(size), nil
	}
	return 0, fmt.Errorf("%q is not a size such as 512MB or 4GB", text)
}
