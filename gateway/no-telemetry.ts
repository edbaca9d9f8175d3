// Import this before any Apollo package. Without it, the gateway may ask cloud metadata services and report to its vendor.
process.env.APOLLO_TELEMETRY_DISABLED = 'true';
