"""Events over MQTT."""
