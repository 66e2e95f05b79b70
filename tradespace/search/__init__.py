"""Search methods. Each proposes a batch of designs and is told how they fared."""
