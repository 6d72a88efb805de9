package planfile

type summary struct{}

func (a *averager) estimateHandleTimes() {}
func (a *averager) usePatience()         {}
