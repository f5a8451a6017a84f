// Preloaded into each measured process, to hand its peak memory and its CPU time to the benchmark.
process.on('exit', () => require('node:fs').writeSync(3, JSON.stringify(process.resourceUsage())));
