"""The NI-DAQmx driver. Only `tables` may be imported before a rig needs it: nidaqmx is slow to load."""
