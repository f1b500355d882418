"""From a channel to taps: fixed, averaged or sampled. All geometry and all pooling of old taps end here."""
