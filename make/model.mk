# The Spin models of the collector's protocol, in tests/model/.
.PHONY: test-model
test-model: ## Search the models of the collector's protocol, and show that each fault put into them is found
	@$(RUN_TESTS) models
