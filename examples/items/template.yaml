# `routewright build examples/items/app.ts --out examples/items/dist --template examples/items/template.yaml`
# keeps the API and the function's HTTP events in step with the routes, and leaves the rest as it is.
AWSTemplateFormatVersion: "2010-09-09"
Transform: AWS::Serverless-2016-10-31
Description: The example items API

Parameters:
  JwtIssuer:
    Type: String
    Description: The URL of the tokens' issuer, as in their iss claim. Added by routewright build.
  JwtAudience:
    Type: String
    Description: The tokens' aud or client_id claim. Added by routewright build.

Resources:
  ItemsFunction:
    Type: AWS::Serverless::Function
    Properties:
      CodeUri: dist
      MemorySize: 512
      Timeout: 10
      Environment:
        Variables:
          TABLES__DATA: !Ref ItemsTable
          TABLES__INDEX: !Ref ItemsIndexTable
      Policies:
        - DynamoDBCrudPolicy:
            TableName: !Ref ItemsTable
        - DynamoDBCrudPolicy:
            TableName: !Ref ItemsIndexTable
      Events:
        Discontinued:
          Type: SQS
          Properties:
            Queue: !GetAtt DiscontinuedQueue.Arn
            FunctionResponseTypes:
              - ReportBatchItemFailures
        RoutewrightGetDocs:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /docs
            Auth:
              Authorizer: NONE
        RoutewrightHeadDocs:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /docs
            Auth:
              Authorizer: NONE
        RoutewrightGetDocsOpenapiJson:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /docs/openapi.json
            Auth:
              Authorizer: NONE
        RoutewrightHeadDocsOpenapiJson:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /docs/openapi.json
            Auth:
              Authorizer: NONE
        RoutewrightGetDocsOpenapiYaml:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /docs/openapi.yaml
            Auth:
              Authorizer: NONE
        RoutewrightHeadDocsOpenapiYaml:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /docs/openapi.yaml
            Auth:
              Authorizer: NONE
        RoutewrightGetDocsRedoc:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /docs/redoc
            Auth:
              Authorizer: NONE
        RoutewrightHeadDocsRedoc:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /docs/redoc
            Auth:
              Authorizer: NONE
        RoutewrightGetDocsScalar:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /docs/scalar
            Auth:
              Authorizer: NONE
        RoutewrightHeadDocsScalar:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /docs/scalar
            Auth:
              Authorizer: NONE
        RoutewrightGetHealth:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /health
            Auth:
              Authorizer: NONE
        RoutewrightHeadHealth:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /health
            Auth:
              Authorizer: NONE
        RoutewrightGetHealthz:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /healthz
            Auth:
              Authorizer: NONE
        RoutewrightHeadHealthz:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /healthz
            Auth:
              Authorizer: NONE
        RoutewrightGetV1Items:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /v1/items
            Auth:
              Authorizer: Jwt
        RoutewrightPostV1Items:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: POST
            Path: /v1/items
            Auth:
              Authorizer: Jwt
        RoutewrightGetV1ItemsExport:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /v1/items/export
            Auth:
              Authorizer: Jwt
        RoutewrightGetV1ItemsId:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /v1/items/{id}
            Auth:
              Authorizer: Jwt
        RoutewrightPatchV1ItemsId:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: PATCH
            Path: /v1/items/{id}
            Auth:
              Authorizer: Jwt
        RoutewrightDeleteV1ItemsId:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: DELETE
            Path: /v1/items/{id}
            Auth:
              Authorizer: Jwt
        RoutewrightGetV1Ping:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: GET
            Path: /v1/ping
            Auth:
              Authorizer: NONE
        RoutewrightHeadV1Ping:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: HEAD
            Path: /v1/ping
            Auth:
              Authorizer: NONE
        RoutewrightDefault:
          Type: HttpApi
          Properties:
            ApiId: !Ref HttpApi
            Method: ANY
            Path: $default
            Auth:
              Authorizer: Jwt
      Handler: index.handler
      Runtime: nodejs24.x

  ItemsTable:
    Type: AWS::DynamoDB::Table
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - { AttributeName: id, AttributeType: S }
      KeySchema:
        - { AttributeName: id, KeyType: HASH }

  ItemsIndexTable:
    Type: AWS::DynamoDB::Table
    Properties:
      BillingMode: PAY_PER_REQUEST
      AttributeDefinitions:
        - { AttributeName: list, AttributeType: S }
        - { AttributeName: position, AttributeType: S }
      KeySchema:
        - { AttributeName: list, KeyType: HASH }
        - { AttributeName: position, KeyType: RANGE }

  DiscontinuedQueue:
    Type: AWS::SQS::Queue
    Properties:
      VisibilityTimeout: 60
      RedrivePolicy:
        deadLetterTargetArn: !GetAtt DeadLetterQueue.Arn
        maxReceiveCount: 5

  DeadLetterQueue:
    Type: AWS::SQS::Queue

  HttpApi:
    Type: AWS::Serverless::HttpApi
    Properties:
      Auth:
        Authorizers:
          Jwt:
            IdentitySource: $request.header.Authorization
            JwtConfiguration:
              issuer: !Ref JwtIssuer
              audience:
                - !Ref JwtAudience
        DefaultAuthorizer: Jwt

Outputs:
  ApiUrl:
    Value: !Sub https://${HttpApi}.execute-api.${AWS::Region}.${AWS::URLSuffix}
