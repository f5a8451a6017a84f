// Preloaded into each measured process, to hand its peak memory in kilobytes to the benchmark.
process.on('exit', () => require('node:fs').writeSync(3, String(process.resourceUsage().maxRSS)));
