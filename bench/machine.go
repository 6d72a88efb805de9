package main

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"

	"golang.org/x/sys/cpu"
)

// machine describes the hardware and the Go release.
func machine() string {
	vector := "no AVX2"
	if cpu.X86.HasAVX2 {
		vector = "AVX2"
	}
	return fmt.Sprintf("%s, %d cores, %s; %s %s/%s%s", cmp.Or(strings.TrimSpace(processor()), "Unknown processor"),
		runtime.NumCPU(), vector, runtime.Version(), runtime.GOOS, runtime.GOARCH, optimisation())
}

// optimisation says so if the program was built with a profile.
func optimisation() string {
	info, ok := debug.ReadBuildInfo()
	if ok && slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool { return s.Key == "-pgo" }) {
		return ", profile-guided"
	}
	return ""
}

// processor returns the processor's name, or nothing if the system does not tell.
func processor() string {
	switch runtime.GOOS {
	case "windows":
		return os.Getenv("PROCESSOR_IDENTIFIER")
	case "darwin":
		name, _ := exec.Command("sysctl", "-n", "machdep.cpu.brand_string").Output()
		return string(name)
	}
	info, _ := os.ReadFile("/proc/cpuinfo")
	for line := range strings.Lines(string(info)) {
		if key, name, _ := strings.Cut(line, ":"); strings.TrimSpace(key) == "model name" {
			return name
		}
	}
	return ""
}
